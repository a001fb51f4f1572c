from daq.rig.labels import instrument_label, relabelled
from daq.rig.templates import template
from tests.support.rigs import edited


def with_transmitters(document):
    for name, port in (("dpt_low", "COM3"), ("spare_ppt", "COM4")):
        document["instruments"][name] = {"type": "hart", "port": port}
    document["channels"]["dp_low"]["transmitter"] = "dpt_low"


def test_instruments_go_by_labels_but_file_names_stay():
    rig = edited(template("pump"), with_transmitters)
    labels = [instrument_label(rig, name) for name in rig.instruments]
    assert labels == ["34970A", "Drive", "Flowmeter", "Low DPT transmitter", "Spare PPT"]
    assert relabelled(rig, "dpt_low: no reply. See dau.log, or daub dau.") == (
        "Low DPT transmitter: no reply. See dau.log, or daub 34970A."
    )


def test_two_of_a_type_are_told_apart():
    second = {"type": "34970a", "resource": "ASRL5::INSTR"}
    rig = edited(template("bbtv"), lambda document: document["instruments"].update(dau_2=second))
    assert [instrument_label(rig, name) for name in rig.instruments] == ["DAU", "DAU 2"]
