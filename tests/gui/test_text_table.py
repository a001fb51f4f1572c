from gui.text_table import TextTable


def test_the_choice_follows_its_key_and_only_a_new_choice_is_announced(qapp):
    table, announced = TextTable("Tubes", ("Tube", "Bore"), wide=1), []
    table.chosen.connect(lambda: announced.append(table.current))
    table.display_keyed({"a": ("a", "13 mm"), "b": ("b", "28 mm")})
    table.choose("b")
    table.display_keyed({"a": ("a", "13 mm"), "b": ("b", "29 mm")})
    table.display_keyed({"new": ("new", ""), "a": ("a", "13 mm"), "b": ("b", "29 mm")})
    assert (table.current, table.selected, table.item(2, 1).text()) == ("b", 2, "29 mm")
    table.display_keyed({"a": ("a", "13 mm")})
    assert table.current == "a"
    table.display_keyed({})
    assert table.current == "" and announced == ["b"]
