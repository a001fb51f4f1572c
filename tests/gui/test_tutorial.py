import pypdf
import pytest

from daq.archive.reading import Archive
from gui.job_card import remembered_operator
from tests.support.commands import slurrydaq
from tests.support.tutorial import reads, tutorial


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_from_the_job_card_to_the_certificate(qapp):
    for step, shown in tutorial(speed=15):
        if step == "job-card":
            assert "Not calibrated: speed, flow, suction pressure" in reads(shown, "meet grade 3B")
        elif step == "next-flow":
            cross = next(
                each for each in shown.test_page.result.plot.figure.series if each.label == "tolerance"
            )
            assert [*cross.x, *cross.y] == pytest.approx([0.026 * 0.91, 0.026 * 1.09, 23.5, 23.5])
        elif step == "make-report":
            assert shown.archive.reviewer == remembered_operator() == "Operator 1"
        elif step == "opened":
            certificate = shown
    first = " ".join(pypdf.PdfReader(certificate).pages[0].extract_text().split())
    for words in (
        "Example laboratory",
        "Example mine",
        "A-17",
        "PASS against grade 3B",
        "SIMULATED",
        "revision 1",
    ):
        assert words in first
    assert slurrydaq("verify", certificate.with_suffix(".h5"), certificate).code == 0
    assert len(Archive(certificate.with_suffix(".h5")).points()) >= 7
