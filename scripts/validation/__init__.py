'''Runs cases, compares them with references, and writes the results into docs/validation*.md.

A study is one module in `studies/`. Its file name, with hyphens, is its name on the command line,
and the first line of its docstring is its heading. Modules that begin with `_` are not studies.

    """One sphere in creeping flow"""

    from validation import Findings, Kind, Lab, Row, Run, new_figure

    ORDER = 50  # its place on the pages
    KIND = Kind.EXACT  # of its references: EXPERIMENT, EXACT, PAPER or SELF

    def study(lab: Lab) -> Findings:
        size = 0.064 if lab.full else 0.016
        results = lab.run({
            model: Run("validation/sphere.toml", {"model.equations": model, "domain.size.2": size})
            for model in ("gns", "vans")
        })
        figure, (axes,) = new_figure()
        rows = []
        for model, result in results.items():
            axes.plot(result.series["time"], result.series["particle_velocity_z"], label=model)
            speed = -result.mean("particle_velocity_z", last=1 / 3)
            rows.append(Row.relative(f"Speed in `{model}`, m/s", speed, 8.2e-5, 0.01))
        return Findings("Markdown: the reference and the method.", "16³ cells", rows, figure)

`Run` names a case under `configs/` and its `--set` values. `Lab.run` skips what is done, runs the
rest side by side, and gives a `Result` under each key, or raises `RunFailed`. A `Row` is
`absolute`, `relative`, `between` (either bound may be left out), `holds` (yes or no) or `reported`.

`KIND` chooses the page of the study's method, plot and rows. `row.against(Kind.SELF)` moves one row
to another page. A row against an experiment must name any model or step that is not the default,
as in ``row.using("`gidaspow` drag")``, and then stands below the opening table instead of in it.

The findings are kept in docs/validation/findings/, a file a study. To drop a study, delete that
file and its plot with the module, and run `scripts/validate --pages`.
'''

from .findings import Findings, Kind, Row
from .lab import Lab, Run, RunFailed
from .plots import new_figure
from .result import Array, Result

__all__ = ["Array", "Findings", "Kind", "Lab", "Result", "Row", "Run", "RunFailed", "new_figure"]
