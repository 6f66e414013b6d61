"""The reports that a hydrogeologist signs: one self-contained page of HTML each."""
