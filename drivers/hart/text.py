"""Packed ASCII: six bits a character, so capitals, digits and some signs only."""


def storable(text: str, length: int) -> str:
    """`text` as a device will hold it, in capitals. Raises ValueError if it would lose anything else."""
    text = text.rstrip(" ")
    if len(text) > length:
        raise ValueError(
            f"The text has {len(text)} characters and the transmitter holds {length}. Shorten it."
        )
    for letter in text:
        if not (" " <= letter <= "_" or "a" <= letter <= "z"):
            raise ValueError(
                f"A transmitter cannot store {letter!r}. Use A to Z, digits and signs like - . /"
            )
    return text.upper()


def pack(text: str, length: int) -> bytes:
    number = 0
    for letter in storable(text, length).ljust(length):
        number = number << 6 | ord(letter) & 0x3F
    return number.to_bytes(length // 4 * 3)


def unpack(data: bytes) -> str:
    number = int.from_bytes(data)
    codes = (number >> shift & 0x3F for shift in range(len(data) * 8 - 6, -1, -6))
    return "".join(chr(code if code >= 0x20 else code + 0x40) for code in codes).rstrip(" ")
