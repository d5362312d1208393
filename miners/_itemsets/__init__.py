"""Our own LCM ver. 2 and Gr-growth. They mine any FIMI file and know nothing about scaling."""
