"""The published field tests: named models beside the published values, then `auto` on each.

It prints the tables of docs/validation.md.

    python -m benchmarks.field_tests
"""

from benchmarks.measure import report  # isort: skip

from tests.support.field_tests import fit_field_test, load_field_test
from tests.support.outside import SHARED


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def named_models(folders):
    row("test", "request", "parameter", "Aforo", "published", "difference", "published by")
    row(*["---"] * 7)
    agreements = []
    for folder in folders:
        for expected in load_field_test(folder)[0]["expected"]:
            found = fit_field_test(folder, **expected["fit"])["parameters"]
            request = ", ".join(f"{key} {value}" for key, value in expected["fit"].items())
            opening = folder.name, request.removeprefix("method ").replace("'", "")
            for name, published in expected["parameters"].items():
                ours, theirs = found[name]["value"], published["value"]
                agreements.append(abs(ours / theirs - 1) <= published["within"])
                figures = f"{ours:.4g}", f"{theirs:.4g}", f"{ours / theirs - 1:+.1%}"
                row(*opening, name, *figures, expected["by"] if opening[0] else "")
                opening = "", ""
    return agreements


def automatic(folders):
    row("test", "`auto` chooses", "T [m²/d], 95%", "published T", "warnings")
    row(*["---"] * 5)
    for folder in folders:
        result = fit_field_test(folder)
        best, found = result["ranking"][0], result["parameters"]["transmissivity"]
        parts = filter(None, [best["method"], best["boundary"], *best["free"]])
        interval = f" ({found['low']:.4g} to {found['high']:.4g})" if found["low"] else ""
        published = sorted(
            value
            for entry in load_field_test(folder)[0]["published"]
            for key, value in entry.items()
            if key.startswith("T_")
        )
        ends = dict.fromkeys(f"{value:.4g}" for value in published[:1] + published[-1:])
        codes = dict.fromkeys(f"`{warning['code']}`" for warning in result["warnings"])
        figure = f"{found['value']:.4g}{interval}"
        row(folder.name, " + ".join(parts), figure, " to ".join(ends) or "none", ", ".join(codes))


def main():
    folders = sorted(file.parent for file in SHARED.glob("field/*/case.json"))
    agreements = named_models(folders)
    print()
    automatic(folders)
    print()
    measured = f"{sum(agreements)} of {len(agreements)}"
    report("published values met within their tolerance", measured, "all", all(agreements))


if __name__ == "__main__":
    main()
