"""The LabJack T7, streaming over Ethernet."""
