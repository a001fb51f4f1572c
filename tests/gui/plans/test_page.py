import pytest

from daq.archive.reading import Archive
from daq.control.plans.files import load_plan
from daq.kinds.registry import results_of
from daq.rig.model import load_rig
from desk.reports.export import export
from desk.tables.references import read_water
from tests.support.commands import EXAMPLES
from tests.support.plan_truth import turn_hand_valve
from tests.support.rigs import running
from tests.support.windows import live_window, press, type_into, until

MADE_UP_CATALOGUE = "speed [rpm],flow [L/s],head [m]\n1200,10,17\n1200,20,16\n"  # a tenth above the pump


def hand_valve(document):
    document.remove("valve")
    document["pump"]["catalogue"] = "maker.csv"


def test_a_plan_with_a_hand_valve_from_the_form_to_the_verdict(qapp, tmp_path):
    (tmp_path / "maker.csv").write_text(MADE_UP_CATALOGUE, encoding="utf-8")
    with running(tmp_path, edit=hand_valve) as rig, live_window(rig) as window:
        session, page = rig.session, window.page("Plan")
        form, pump = page.form, rig.ready()
        until(lambda: len(page.steps.rows) == 61, "the lab's own plan")
        type_into(form.lines["speeds"], "1e6")
        until(lambda: "outside this pump's limits" in page.status.words and not page.start.isEnabled())
        lines = {"speeds": "1200", "shares": "100, 75, 60, 50, 25", "warm_up": "0", "reading_time": "2"}
        for key, text in lines.items():
            type_into(form.lines[key], text)
        form.save(session.rig.path)
        until(lambda: "rig.toml exists" in window.message.words)
        form.save(tmp_path / "plan.toml")
        until(lambda: "Saved" in window.message.words)
        assert load_plan(tmp_path / "plan.toml").shares == (1, 0.75, 0.6, 0.5, 0.25)

        press(page, "Start plan")
        assert "THE PUMP WILL START" in page.warning.words
        press(window, "■ STOP")
        until(lambda: not page.question.isVisible() and pump.state.stopped, "Stop to withdraw the question")
        assert session.plan is None
        rig.bench.set("valve", 1.0)
        press(page, "Start plan")
        press(page, "Yes, start")

        window.tabs.setCurrentIndex(0)
        strip = window.plan
        press(window.banner, "Confirm")
        until(lambda: window.banner.closeness.isVisible() and window.banner.closeness.advice == "◀ Close")
        assert "Close the valve to" in window.banner.instruction.words
        press(strip, "Pause")
        press(strip, "Resume")
        window.page("Plan")

        def set_valve(index):
            until(lambda: turn_hand_valve(rig, index), f"step {index + 1}")

        set_valve(1)
        press(page, "Skip")
        set_valve(3)
        press(window, "■ STOP")
        until(lambda: "Halted" in page.status.words and pump.state.stopped)
        press(page, "Redo")
        until(lambda: session.plan.state.outcomes[3] is None)
        press(page, "Go on")
        press(page, "Yes, start")
        set_valve(3)
        set_valve(4)
        until(lambda: page.status.words.startswith("Finished") and pump.state.stopped)
        outcomes = [row[2] for row in page.steps.rows]
        assert [each[0] for each in outcomes] == list("✔✔▲✔✔")

        window.tabs.setCurrentIndex(0)
        workbench = window.test_page.workbench
        tools, findings = workbench.extras[0], workbench.results.findings.toPlainText
        until(lambda: findings().startswith("FAIL against maker.csv"))
        tolerances = tools.edit_tolerances()
        tolerances.fields["head"].setText("20")
        press(tolerances, "Use these")
        until(lambda: findings().startswith("PASS against maker.csv"))
        tools.use_water(EXAMPLES / "warman-4x3" / "water.csv")
        until(lambda: "head ratio" in findings())

        window.page("Plan")
        press(page, "Start plan")
        press(page, "Yes, start")
        press(page, "Abort")
        until(lambda: session.plan.state.phase == "aborted" and pump.state.stopped)
        kind = session.kind
    with Archive(session.archive) as archive:
        assert results_of(archive, kind).statements[0].startswith("PASS")
        export(archive, tmp_path / "points.csv", rejected=True)
    archived, exported = (
        read_water(path, session.rig) for path in (session.archive, tmp_path / "points.csv")
    )
    assert len(archived["head"]) == 4 and exported["head"] == pytest.approx(archived["head"], rel=1e-3)


def test_a_trip_level_is_changed_saved_and_acknowledged(qapp, tmp_path):
    with running(tmp_path) as rig, live_window(rig) as window:
        page, pump = window.page("Alarms"), rig.ready()
        pump.start(20.0)
        page.form.texts["trip"].setText("90")
        press(page, "Put in force")
        until(lambda: "trip before it warns" in window.message.words)
        until(page.pending.isVisible, "a sign that the form is not in force")
        page.form.texts["warn"].clear()
        press(page, "Put in force")
        until(lambda: "saved in rig.toml" in window.message.words)
        assert load_rig(tmp_path / "rig.toml").alarms[0].trip == "90 kPa"
        until(page.pending.isHidden)
        until(
            lambda: page.standing.rows and page.standing.rows[0][3].startswith("Over") and pump.state.stopped
        )
        page.standing.selectRow(0)
        press(page, "Acknowledge this")
        rig.ready()

        press(page, "Remove")
        press(page, "Yes, remove")
        until(lambda: len(page.table.rows) == 5 and rig.said("Alarm 'Overpressure' removed"))
        for title in ("Plan", "Alarms"):
            window.page(title)
            assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700
