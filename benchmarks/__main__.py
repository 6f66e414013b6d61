"""Runs every benchmark, or those named, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

scripts = sorted(Path(__file__).parent.glob("[!_]*.py"))
names = sys.argv[1:] or [s.stem for s in scripts if '__name__ == "__main__"' in s.read_text()]
broken = []
for name in names:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
        broken.append(name)
sys.exit(f"Did not run to the end: {', '.join(broken)}" if broken else 0)
