"""Questions of a system with three or more components."""

from .base import Base


class Multicomponent(Base):
    pass
