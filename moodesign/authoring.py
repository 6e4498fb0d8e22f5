"""For those who write a family of problems: inputs, tables, data sheets and searches of their own."""

from moodesign._declare.case import Case, given
from moodesign._declare.goals import Output
from moodesign._declare.problem import InnerLoop, Prepared
from moodesign._declare.search import Job, Search
from moodesign._declare.sheet import Check, Drawing, Sheet, SheetTable
from moodesign._declare.variables import Structure
from moodesign._errors import Fault, suggest
from moodesign._input.files import InputFile
from moodesign._input.tables import Column, Columns, Table, read_table
from moodesign._input.weather import Weather
from moodesign._report.style import COLD, COLOURS, HOT, MARKERS, save_drawing
from moodesign._search.vector import VectorSearch

__all__ = [
    "COLD",
    "COLOURS",
    "HOT",
    "MARKERS",
    "Case",
    "Check",
    "Column",
    "Columns",
    "Drawing",
    "Fault",
    "InnerLoop",
    "InputFile",
    "Job",
    "Output",
    "Prepared",
    "Search",
    "Sheet",
    "SheetTable",
    "Structure",
    "Table",
    "VectorSearch",
    "Weather",
    "given",
    "read_table",
    "save_drawing",
    "suggest",
]
