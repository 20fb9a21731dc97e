"""The method of the `reliable` model, whose route must fit on a share of the days.

`rehearsal` settles that share. `planning` finds routes by the compiled search on `profiles` of the
legs, and `exchange` improves them on the `sample` itself. `exhaustive` and the bound in `method`
prove, `tail` adds stops for good days, and `assessment` says how well the promise holds.
"""
