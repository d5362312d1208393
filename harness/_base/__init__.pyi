from .host import version_of as version_of
