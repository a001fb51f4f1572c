import pickle
import threading
from concurrent.futures import Future

import pytest

from daq.archive.reading import Archive
from daq.kinds.editing import PointEditor
from daq.kinds.registry import kinds_for
from desk.derating.study import read_study
from desk.derating.study_file import EXAMPLE
from gui.charts.workbench import Workbench
from gui.derating.calculator import CalculatorWindow
from gui.derating.study_window import StudyWindow
from gui.kinds import tools_for
from gui.kinds.pump.tools import PredictionTools
from gui.widgets import column
from gui.window import Window
from tests.support.commands import EXAMPLES
from tests.support.pump_archives import pump_archive
from tests.support.windows import press, showing, type_into, until

pytestmark = pytest.mark.usefixtures("qapp")
WARMAN = EXAMPLE.parent


def fill_in(form, **texts):
    for name, text in texts.items():
        form.edits[name].setText(text)


def test_the_example_shows_curves_parity_and_scores():
    with showing(StudyWindow()) as window:
        view = window.view
        press(window, "Open the example")
        until(lambda: "left out of its own fit" in view.findings.toPlainText())
        assert len(view.scores.rows) == 6 and len(view.points.rows) == 233
        assert "kaolin-30" in view.curves.legend.text()
        view.method.setCurrentText("Two-stress")
        until(lambda: "not a published method" in view.findings.toPlainText())
        assert "hollow" in {each.style for each in view.parity.views[0].figure.series}
        assert window.minimumSizeHint().width() < 1300 and window.minimumSizeHint().height() < 570


def test_a_study_is_made_from_files_saved_and_reported(tmp_path, monkeypatch):
    reports = []  # drawing them, in another process, is slow and is tested elsewhere
    monkeypatch.setattr("desk.derating.report.save_report", lambda report, *_: reports.append(report))
    monkeypatch.setattr(
        "gui.derating.study_window.Writing",
        lambda _, __, job, *given: job(*pickle.loads(pickle.dumps(given)), None),
    )
    with showing(StudyWindow()) as window:
        form = window.form
        press(window, "Work out")
        assert "water test first" in window.message.words
        form.water_file.pick(WARMAN / "water.csv")
        form.add_slurries([WARMAN / "cmc-9.csv", WARMAN / "kaolin-30.csv", WARMAN / "cmc-5.csv"])
        until(lambda: form.slurries and form.water.edits["density"].text())
        fill_in(
            form.pump,
            impeller_diameter="245",
            suction_bore="101,6",
            discharge_bore="76.2",
            gauge_rise="-0.195",
        )
        press(window, "Work out")
        assert window.message.words.startswith("cmc-9: Type the consistency")
        press(window, "Remove")
        form.choice.setCurrentIndex(1)
        press(window, "Remove")
        (slurry,) = form.slurries
        fill_in(slurry, density="1680")
        slurry.fit([EXAMPLES / "limestone-pipes.csv"])
        until(lambda: "limestone-pipes.csv" in slurry.rheology_from)
        assert slurry.edits["yield_stress"].value() == pytest.approx(18.0, abs=0.1)
        press(window, "Work out")
        until(window.report.isEnabled)

        window.open_example()
        assert window.confirmation.isVisible() and len(form.slurries) == 1
        press(window, "Cancel")
        (taken := tmp_path / "rig.toml").write_text("not a study", encoding="utf-8")
        window.save_study(taken)
        saved = read_study(until(lambda: window.path))
        assert taken.read_text("utf-8") == "not a study"
        assert saved.tests[0].slurry.name == "kaolin-30" and "limestone" in saved.file.fluids[0].rheology_from
        assert min(each.yield_stress for each in saved.file.fluids[0].plausible_fluids()) < 18.1
        window.save_report(tmp_path / "study.pdf")
        assert "rheology's 95 % interval" in str([each.statements for each in reports[0].sections])
        assert "limestone-pipes.csv" in str(reports[0].chapters[0].sections[0].facts)

        slurry.edits["flow_index"].textEdited.emit("0.5")
        assert not window.view.isVisible() and not window.report.isEnabled() and not slurry.rheology_from
        assert "plausible" not in slurry.table()


def test_working_out_can_be_cancelled(monkeypatch):
    go_on = threading.Event()
    monkeypatch.setattr("gui.derating.study_window.load_study", lambda *_: go_on.wait(60))
    with showing(StudyWindow()) as window:
        window.open_example()
        press(window, "Cancel")
        go_on.set()
        until(lambda: "Cancelled" in window.message.words)
        assert window.go.isVisible() and not window.report.isEnabled()


def test_the_rheology_of_another_slurry_is_doubted(tmp_path_factory, tmp_path):
    rows = (EXAMPLES / "limestone-pipes.csv").read_text(encoding="utf-8").splitlines()
    other = tmp_path / "limestone.csv"
    other.write_text(
        "\n".join([f"{rows[0]},fluid,density [kg/m^3]", *(f"{row},limestone,1680" for row in rows[1:])]),
        encoding="utf-8",
    )
    with showing(StudyWindow()) as window:
        window.form.add_slurries([pump_archive(tmp_path_factory)])
        slurry = until(lambda: window.form.slurries)[0]
        slurry.fit([other])
        assert "same slurry?" in until(lambda: slurry.rheology_from)
        assert window.message.level == "warning" and not slurry.edits["density"].text()


def test_the_calculator_takes_bare_numbers_in_the_units_shown():
    with showing(CalculatorWindow()) as window:
        page = window.turn_to("settling")
        fill_in(page.form, factor="1,05", solids="3.1")
        press(window, "Work out")
        until(lambda: "Pipe bore: this is needed" in window.message.words)
        type_into(page.form.edits["bore"], "150")
        until(lambda: "Settling velocity: 2.610 m/s" in page.text.toPlainText())
        page.form.edits["bore"].textEdited.emit("15")
        assert not page.text.toPlainText()


def test_the_calculator_keeps_a_fits_turbulent_points_until_it_is_typed_over():
    with showing(CalculatorWindow()) as window:
        page = window.turn_to("pipe")
        fill_in(page.form, density="1680", bore="150", length="100", velocity="2.38")
        page.form.fit([EXAMPLES / "limestone-pipes.csv"])
        until(lambda: page.form.fitted)
        page.work_out()
        until(lambda: "pseudo-Bingham, the closest" in page.text.toPlainText())
        page.form.edits["yield_stress"].textEdited.emit("18")
        page.work_out()
        until(lambda: "the most cautious" in page.text.toPlainText())


def test_a_prediction_is_drawn_behind_a_tests_points_and_removed(tmp_path_factory):
    archive = Archive(pump_archive(tmp_path_factory))
    kinds = kinds_for(archive.rig)

    def edit(change):
        done = Future()
        done.set_result(change.apply(PointEditor(archive, kinds)))
        return done

    def styles():
        workbench.refresh()
        return [each.style for figure in workbench.results.results.figures[:1] for each in figure.series]

    window, workbench = (
        Window("", "test"),
        Workbench(archive, kinds["pump"], edit, tools_for("pump"), live=False),
    )
    window.fill(column(workbench))
    with showing(window):
        (tools,) = [each for each in workbench.extras if isinstance(each, PredictionTools)]
        asking = tools.ask()
        asking.source.pick(WARMAN / "water.csv")
        until(lambda: asking.method.currentData() == "walker-goulas")
        asking.source.pick(EXAMPLE)
        until(lambda: asking.form.edits["consistency"].text() == "21.21")
        asking.fluid.addItem("unknown", "")
        asking._densities[""] = None
        known = asking.fluid.currentIndex()
        asking.fluid.setCurrentText("unknown")
        assert not asking.form.edits["consistency"].text()
        asking.fluid.setCurrentIndex(known)
        asking.method.setCurrentText("Pullum")
        press(asking, "Draw the prediction")
        until(lambda: styles()[:2] == ["dashed", "points"])
        assert "predicted for kaolin-21 by Pullum" in workbench.results.findings.toPlainText()
        tools.removal.trigger()
        until(lambda: styles()[0] == "points")
