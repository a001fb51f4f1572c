from daq.settings import Settings


class Vessels(Settings):
    pass
