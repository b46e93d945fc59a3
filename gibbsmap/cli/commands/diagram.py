"""gibbsmap diagram: solve a phase diagram, print its special points, and save it."""

from pathlib import Path
from typing import Annotated

import typer

from ...errors import warn
from .. import common, display
from .ternary import measured_tie_lines


@common.app.command()
@common.takes_system
def diagram(
    system: common.System,
    T: common.Temperature = None,
    P: common.Pressure = None,
    outputs: common.Outputs = None,
    only: common.Only = None,
    tie_lines: display.TieLines = False,
    spinodal: display.Spinodal = False,
    measured: Annotated[Path | None, typer.Option(help="A table of tie-lines to draw on a ternary section.")] = None,
    T_unit: display.TUnit = None,
    P_unit: display.PUnit = None,
    component: display.Component = None,
    basis: display.Basis = None,
    xlim: display.XLimits = None,
    ylim: display.YLimits = None,
    title: display.Title = None,
    dpi: display.Dpi = None,
    levels: Annotated[int | None, typer.Option(help="The number of slices. The default needs no tuning.")] = None,
    grid: Annotated[int | None, typer.Option(help="The number of compositions. The default needs no tuning.")] = None,
) -> None:
    """Solve a phase diagram and print its special points.

    Fix one of -T and -P, and give the other a range or leave it to be found. With three components, fix both.
    -o writes png, svg, pdf, html, csv or json, or the system as toml. --only gives a metastable diagram.

    \b
      gibbsmap diagram water-butanol -o diagram.png
      gibbsmap diagram ethanol water -P 1atm --T-unit C
      gibbsmap diagram water-butanol --only L --spinodal -T 300..550 -o metastable.png
      gibbsmap diagram --phase "L=-T*Sid + a*x*(1-x)" --set a=6000 -T 250..400 -P 1
    """
    from ...formats.tables import diagram_title

    display.check_outputs(outputs, "toml")
    shown = display.given(T_unit=T_unit, P_unit=P_unit, component=component, basis=basis)
    drawn = display.given(tie_lines=tie_lines, spinodal=spinodal, xlim=xlim, ylim=ylim, title=title, dpi=dpi)
    if drawn and not outputs:
        warn(f"Nothing is drawn, so --{next(iter(drawn)).replace('_', '-')} has no effect. Add -o diagram.png.")
    window = display.given(T=common.condition(T, "T"), P=common.condition(P, "P"))
    if measured is not None:
        data = drawn["measured"] = measured_tie_lines(measured, system.components, window.get("T", system.record.T))
        window.setdefault("T", float(data.T[0]))
    result = system.diagram(**window, **display.given(levels=levels, grid=grid))
    header, rows = result.table(**shown)
    heading = diagram_title(result, **shown) if len(system.components) == 2 else result.title
    if rows:
        common.print_table(header, rows, heading)
    else:
        fields = "; ".join(dict.fromkeys(" + ".join(region.phases) for region in result.regions))
        print(*map(common.printable, (heading, f"No special points. Regions: {fields}")), sep="\n\n")
    if only:
        print("", common.printable(f"Only {', '.join(only)} took part, so the diagram may be metastable."), sep="\n")
    display.print_origin(system)
    for path in outputs or ():
        if path.suffix.lower() == ".toml":
            system.save(path)
        else:
            result.save(path, **shown, **drawn)
    display.print_written(outputs)
