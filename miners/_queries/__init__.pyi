from .query import Query as Query, top_of as top_of
from .request import MiningRequest as MiningRequest, Program as Program
