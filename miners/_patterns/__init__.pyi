from .pattern import patterns_at as patterns_at
from .scaling import ItemsetDecoder as ItemsetDecoder, check_scalable as check_scalable, write_fimi as write_fimi
from .support import Support as Support
