"""The keys of a study file, as checked and immutable objects.

`base` has the class that every table of keys derives from, `values` the types of single keys, and `files` the tables
that describe an input file.
"""

from hydrosuite.io.keys.base import FIRST as FIRST
from hydrosuite.io.keys.base import SECOND as SECOND
from hydrosuite.io.keys.base import Keys as Keys
from hydrosuite.io.keys.base import by_form as by_form
from hydrosuite.io.keys.files import FlowFile as FlowFile
from hydrosuite.io.keys.files import IdfFile as IdfFile
from hydrosuite.io.keys.files import IdfLayout as IdfLayout
from hydrosuite.io.keys.files import InputFile as InputFile
from hydrosuite.io.keys.files import MapFile as MapFile
from hydrosuite.io.keys.files import PairsFile as PairsFile
from hydrosuite.io.keys.files import PeaksFile as PeaksFile
from hydrosuite.io.keys.files import RainFile as RainFile
from hydrosuite.io.keys.files import ReservoirFile as ReservoirFile
from hydrosuite.io.keys.files import SeriesFile as SeriesFile
from hydrosuite.io.keys.files import StormFile as StormFile
from hydrosuite.io.keys.files import TableFile as TableFile
from hydrosuite.io.keys.values import AnyCase as AnyCase
from hydrosuite.io.keys.values import Count as Count
from hydrosuite.io.keys.values import File as File
from hydrosuite.io.keys.values import NonNegative as NonNegative
from hydrosuite.io.keys.values import Number as Number
from hydrosuite.io.keys.values import Positive as Positive
from hydrosuite.io.keys.values import Text as Text
from hydrosuite.io.keys.values import find_file as find_file
from hydrosuite.io.keys.values import is_number as is_number
from hydrosuite.io.keys.values import is_word as is_word
from hydrosuite.io.keys.values import listed as listed
from hydrosuite.io.keys.values import local_file as local_file
from hydrosuite.io.keys.values import lower_case as lower_case
