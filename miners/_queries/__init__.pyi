from .estimates import estimated as estimated
from .query import Query as Query, top_of as top_of
from .request import NOUNS as NOUNS, MiningRequest as MiningRequest, Program as Program
from .searches import search_for as search_for
