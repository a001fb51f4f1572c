import io
import sys

from cli.streams import prepare_streams


def test_signs_that_a_pipe_lacks_are_spelt_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    prepare_streams()
    print("★ ΔP ≤ −3 µm, τ₀ in s⁻¹ at 20 ℃ 压", end="", flush=True)
    assert pipe.buffer.getvalue().decode("cp1252") == "* DeltaP <= -3 µm, tau0 in s-¹ at 20 degC ?"


def test_a_program_with_no_console_can_print(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    prepare_streams()
    with sys.stderr:
        assert sys.stderr.write("★") == 1
