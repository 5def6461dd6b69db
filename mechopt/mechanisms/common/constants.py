"""Constants that several machines use."""

from math import pi

#: m/s². A machine that has the input `gravity` uses that.
GRAVITY = 9.81

#: One revolution a minute, in rad/s.
RPM = pi / 30
