"""The rig as a picture, with its readings where the sensors are."""
