from .stamps import split_stamps as split_stamps
