"""The textbook's pictures of a system."""

from .base import Base


class Pictures(Base):
    pass
