from .checksum import source_checksum as source_checksum
