"""A scene in a window or in a file."""

from fepost.files.paths import PathLike, as_path
from fepost.output.figures import check_picture, save_figure
from fepost.view.scene import Scene


def show(scene: Scene, analyses: str | list[str] | None, field: str | None, screenshot: PathLike | None) -> None:
    names, field = scene.chosen(analyses, field)
    if screenshot is None:
        from fepost.view.window import Window

        Window(scene, names, field).plotter.show()
    else:
        from fepost.view.maps import map_figure

        check_picture(path := as_path("screenshot", screenshot))
        save_figure(map_figure(scene, names, field), path)
