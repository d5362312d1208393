from .plain_frames import plain_frame as plain_frame
