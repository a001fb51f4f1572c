"""Whether a file that is not UTF-8 is in the Western code page, which it does not say itself."""

import re

_SIGNS = "°³²¹µ±·×÷–—‘’“”„«»…•€£§©®™½¼¾‰Øøº\N{NO-BREAK SPACE}¿¡´"
_SHORT_WORDS = re.compile(r"[àáéèêóöåäüÀÁÉÈÊÓÖÅÄÜß]{1,3}")


def is_western(data: bytes) -> bool:
    """Read as cp1252, Cyrillic and Asian text gives runs of accents and signs that no Western word has."""
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return False
    if re.search(r"(?<![\w-])¹ ?\d", text):  # Cyrillic's №
        return False
    for before, run, after in re.findall(r"([A-Za-z]?)([^\0-\x7f]+)(?=([A-Za-z]?))", text):
        letters = "".join(each for each in run if each not in _SIGNS)
        in_a_word = bool(before or after) and len(letters) <= 3 and letters.isalpha() and "ƒ" not in letters
        if letters and not (in_a_word or _SHORT_WORDS.fullmatch(letters)):
            return False
    return True


def likeliest_page(data: bytes) -> str:
    """A guess, good enough for a message but not to read by. Empty if there is none."""
    from charset_normalizer import from_bytes

    names = dict.fromkeys(("cp1251", "koi8_r", "cp866"), "Cyrillic") | dict.fromkeys(
        ("gb18030", "cp950"), "Chinese"
    )
    names |= {"cp932": "Japanese", "cp949": "Korean", "cp1253": "Greek", "cp874": "Thai"}
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", data))
    best = from_bytes(words, cp_isolation=list(names)).best()
    return f"{best.encoding} ({names[best.encoding]})" if best and best.encoding in names else ""
