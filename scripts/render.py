"""Draw a run's particles inside its fluid, reading both through their XDMF files.

Needs VTK: run it with ParaView's `pvpython`, or with a Python that has the `vtk` package.
Without a display, put `xvfb-run -a` before the command.
"""

import argparse
import sys
from pathlib import Path
from xml.etree import ElementTree

from vtkmodules import vtkRenderingFreeType, vtkRenderingOpenGL2  # noqa: F401 (back ends)
from vtkmodules.vtkCommonCore import vtkLookupTable
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkFiltersSources import vtkOutlineSource, vtkSphereSource
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkRenderingAnnotation import vtkScalarBarActor
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkDataSetMapper,
    vtkGlyph3DMapper,
    vtkMapper,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkRenderWindow,
    vtkTextActor,
    vtkTextProperty,
    vtkWindowToImageFilter,
)

Colour = tuple[float, float, float]

INK: Colour = (0.15, 0.15, 0.18)
SAND: Colour = (0.87, 0.68, 0.38)
SHALLOW: Colour = (0.88, 0.94, 0.98)
DEEP: Colour = (0.03, 0.27, 0.58)
SIZE = (1400, 1000)
LEGENDS = {
    "velocity": "fluid speed (m/s)",
    "pressure": "pressure (Pa)",
    "solid_fraction": "solid fraction",
}


def read(path: Path, wanted: float | None) -> tuple[vtkDataSet, float]:
    """The state nearest to the wanted time, or the last one, and its time."""
    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    key = vtkStreamingDemandDrivenPipeline.TIME_STEPS()
    times = reader.GetOutputInformation(0).Get(key)
    if not times:
        sys.exit(f"{path} lists no snapshot")
    time = times[-1] if wanted is None else min(times, key=lambda t: abs(t - wanted))
    reader.UpdateTimeStep(time)
    data = reader.GetOutputDataObject(0)
    if data.GetNumberOfPoints() == 0:
        sys.exit(f"cannot read the snapshot that {path} names for t = {time:g} s")
    return data, time


def add(scene: vtkRenderer, mapper: vtkMapper, colour: Colour) -> vtkActor:
    actor = vtkActor()
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(colour)
    scene.AddActor(actor)
    return actor


def set_font(text: vtkTextProperty) -> None:
    text.SetColor(INK)
    text.SetFontSize(22)
    text.BoldOff()
    text.ItalicOff()
    text.ShadowOff()


def draw_particles(scene: vtkRenderer, particles: vtkDataSet) -> None:
    sphere = vtkSphereSource()
    facets = 20 if particles.GetNumberOfPoints() < 50_000 else 8
    sphere.SetThetaResolution(facets)
    sphere.SetPhiResolution(facets)
    sphere.SetRadius(0.5)
    mapper = vtkGlyph3DMapper()
    mapper.SetInputData(particles)
    mapper.SetSourceConnection(sphere.GetOutputPort())
    mapper.SetScaleArray("diameter")
    mapper.SetScaleModeToScaleByMagnitude()
    mapper.OrientOff()
    mapper.ScalarVisibilityOff()
    add(scene, mapper, SAND).GetProperty().SetAmbient(0.2)


def draw_fluid(scene: vtkRenderer, fluid: vtkImageData, field: str) -> None:
    """Colour the three far faces solidly and veil the near ones, so the particles show."""
    colours = vtkLookupTable()
    colours.SetNumberOfTableValues(256)
    for n in range(256):
        colours.SetTableValue(n, *(a + (b - a) * n / 255 for a, b in zip(SHALLOW, DEEP)), 1.0)
    colours.SetVectorModeToMagnitude()
    colours.SetRange(fluid.GetCellData().GetArray(field).GetRange(-1 if field == "velocity" else 0))
    for near in (False, True):
        mapper = vtkDataSetMapper()
        mapper.SetInputData(fluid)
        mapper.SetScalarModeToUseCellFieldData()
        mapper.SelectColorArray(field)
        mapper.SetLookupTable(colours)
        mapper.UseLookupTableScalarRangeOn()
        surface = add(scene, mapper, DEEP).GetProperty()
        surface.LightingOff()
        surface.SetOpacity(0.15 if near else 1.0)
        surface.SetBackfaceCulling(near)
        surface.SetFrontfaceCulling(not near)

    legend = vtkScalarBarActor()
    legend.SetLookupTable(colours)
    legend.SetTitle(LEGENDS[field])
    legend.SetOrientationToHorizontal()
    legend.SetPosition(0.6, 0.02)
    legend.SetPosition2(0.35, 0.07)
    legend.SetNumberOfLabels(2)
    legend.SetLabelFormat("%.3g")
    legend.UnconstrainedFontSizeOn()
    set_font(legend.GetTitleTextProperty())
    set_font(legend.GetLabelTextProperty())
    scene.AddViewProp(legend)


def draw_outline(scene: vtkRenderer, size: list[float]) -> None:
    outline = vtkOutlineSource()
    outline.SetBounds(0.0, size[0], 0.0, size[1], 0.0, size[2])
    mapper = vtkPolyDataMapper()
    mapper.SetInputConnection(outline.GetOutputPort())
    lines = add(scene, mapper, INK).GetProperty()
    lines.LightingOff()
    lines.SetLineWidth(2.0)


def draw_caption(scene: vtkRenderer, caption: str) -> None:
    text = vtkTextActor()
    text.SetInput(caption)
    text.SetPosition(30, 30)
    set_font(text.GetTextProperty())
    scene.AddViewProp(text)


def domain_size(index: Path) -> list[float]:
    """The size of the domain, which the XDMF file gives in an element that VTK passes over."""
    element = ElementTree.parse(index).find("Domain/Information[@Name='domain_size']")
    if element is None:
        sys.exit(f"{index} does not give the size of the domain")
    return [float(edge) for edge in element.attrib["Value"].split()]


def save(scene: vtkRenderer, path: Path) -> None:
    """Look from the front, a little from the right and above, with z upward."""
    scene.SetBackground(1.0, 1.0, 1.0)
    camera = scene.GetActiveCamera()
    camera.SetPosition(0.45, -1.0, 0.35)
    camera.SetViewUp(0.0, 0.0, 1.0)
    scene.ResetCamera()
    camera.Zoom(0.92)  # Room for the caption under a tall domain.
    window = vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetSize(SIZE)
    window.AddRenderer(scene)
    window.Render()
    picture = vtkWindowToImageFilter()
    picture.SetInput(window)
    picture.ReadFrontBufferOff()
    writer = vtkPNGWriter()
    writer.SetFileName(str(path))
    writer.SetInputConnection(picture.GetOutputPort())
    writer.Write()
    if writer.GetErrorCode():
        sys.exit(f"cannot write {path}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path, help="a run's output directory")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    parser.add_argument("--time", type=float, help="in seconds; default: the last snapshot")
    parser.add_argument("--field", choices=LEGENDS, default="velocity", help="colours the fluid")
    arguments = parser.parse_args()
    particle_index = arguments.directory / "particles.xdmf"
    fluid_index = arguments.directory / "fluid.xdmf"
    if not particle_index.is_file():
        parser.error(f"{particle_index} is missing; name the output directory of a run")

    scene = vtkRenderer()
    particles, time = read(particle_index, arguments.time)
    count = particles.GetNumberOfCells()
    if count > 0:
        draw_particles(scene, particles)
    if fluid_index.is_file():
        draw_fluid(scene, read(fluid_index, time)[0], arguments.field)
    size = domain_size(particle_index)
    draw_outline(scene, size)
    edges = " x ".join(f"{edge:g}" for edge in size)
    draw_caption(scene, f"t = {time:g} s, {count:,} particles, {edges} m")
    save(scene, arguments.picture)


if __name__ == "__main__":
    main()
