from desk.derating.study_file import EXAMPLE
from gui.derating.calculator import CalculatorWindow
from gui.derating.study_window import StudyWindow
from tests.support.windows import showing, until

PIPELINE = {
    "speed": "1600", "static_head": "12", "density": "1348", "yield_stress": "7.02", "consistency": "21.21",
    "flow_index": "0.15", "bore": "100", "length": "40", "fittings": "3",
}  # fmt: skip


def scenes(folder):
    with showing(StudyWindow()) as window:
        window.open_example()
        until(window.view.findings.toPlainText)
        window.form.setCurrentIndex(1)
        yield "derating-study", window
    with showing(CalculatorWindow()) as window:
        page = window.turn_to("duty")
        page.form.files["pump"].pick(EXAMPLE)
        for name, text in PIPELINE.items():
            page.form.edits[name].setText(text)
        page.work_out()
        until(page.text.toPlainText)
        yield "calculator", window
