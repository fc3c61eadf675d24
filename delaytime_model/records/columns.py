"""Which column is which, by its heading."""

import difflib
import re
from collections.abc import Mapping

from delaytime_model.records.numerals import is_figure
from delaytime_model.records.words import EVENT_OF, EventType, word
from delaytime_model.records.words import Ending as Ending  # pickles look for it here
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError

_FLAGS = {
    EventType.FAILED: "event events e failed failure fail eventobserved observed isfailure isfailed dead death",
    EventType.RUNNING: "censored iscensored rightcensored suspended suspension",
    EventType.FOUND: "found defectfound defective cracked",
}
ONE_MEANS = {name: event for event, names in _FLAGS.items() for name in names.split()}

_NAMES = {
    "age": "age time t duration lifetime life endage ageatend endtime exit exitage end stop tstop hours days weeks "
    "months years cycles km miles operatinghours runtime ttf timetofailure ageatfailure failuretime stateendtime "
    "timefailed timetofors failureage upper upperbound upperlimit right r xr time2 to intervalend",
    "outcome": " ".join([*_FLAGS[EventType.FAILED].split(), *_FLAGS[EventType.RUNNING].split()])
    + " outcome status state result ending ended howitended reason censor censoring cens eventtype statefors "
    "conditionfors fors",
    "inspection": "lastcleaninspection lastinspection lastclean lastok lastgood lastgoodinspection cleaninspection "
    "previousinspection lastcleaninspectionage lastinspectionage lastcleanage ageatlastinspection "
    "ageatlastcleaninspection lastinspected lastchecked lastcheck lastinspectiontime lastinspectiondate",
    "entry": "entry entryage entrytime ageatentry start tstart startage starttime truncation lefttruncation "
    "observedfrom tl from",
    "count": "count counts n quantity qty frequency freq numberinstate numberingroup numberofunits numberofitems",
    "lower": "lower lowerbound lowerlimit left l xl time1 intervalstart",
    "asset": "asset assetid assetno assetnumber assettag tag machine machineid equipment equipmentid equipmentno "
    "equipmentnumber unit unitid id system systemid functionallocation serial serialnumber vehicle vehicleid engine "
    "pump pumpid socket position",
    "date": "date datetime timestamp eventdate workdate workorderdate completed completedon datecompleted "
    "completiondate actualfinish finishdate reported reporteddate",
    "meter": "meter meterreading hourmeter hoursmeter odometer runninghours cumulativehours totalhours cumulativetime",
    "component": "component comp componenttype componentname part parttype partname subsystem item",
    "mode": "failuremode failmode modeoffailure faultmode mode failuremechanism mechanism failurecause causeoffailure "
    "cause rootcause failuretype typeoffailure faulttype failurereason failurecode faultcode problemcode damagecode",
    "status": "orderstatus wostatus workorderstatus workstatus jobstatus systemstatus userstatus",
    "description": "description desc workdescription wodescription jobdescription taskdescription shorttext longtext "
    "task job workdone workperformed actiontaken summary details text notes note comments comment remarks",
    "retired": "retired retiredon retirement retirementdate dateretired",
}
ROLES = tuple(_NAMES)
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split()}

SECOND_CHOICES = {
    "age": "x enddate stopdate removed removaldate dateremoved failuredate datefailed faileddate replacementdate "
    "datereplaced failedon removedon",
    "entry": "startdate installed installdate installationdate dateinstalled installedon commissioned inservicedate",
    "outcome": "c found defectfound defective cracked type category action activity worktype ordertype jobtype "
    "workordertype wotype maintenancetype",
    "count": "number units weight weights",
    "asset": "location specimen sample",
}
"""These names count only where no better column is there, and what the cells hold fits."""
RESULT_NAMES = ("result", "inspectionresult", "finding", "findings", "condition", "outcome")
"""In a log, a second column that says what an inspection found."""

_UNIT = re.compile(r"[\s_]+(in[\s_])?(h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?|km|cycles)$", re.IGNORECASE)
_CONDITION = re.compile(
    r"temp|celsius|kelvin|fahrenheit|load|volt|^kv$|stress|speed|rpm|pressure|humid|diameter|size|flow|current|power|"
    r"torque|duty"
)
_BOOKKEEPING = re.compile(
    r"id$|^id|serial|cost|price|order|^row|index|priority|down|repair|labou?r|^wo$|^no$|^[xyz]$|^lat|^lon|easting|"
    r"northing"
)
_LONGEST_HEADING = 200
_MISSPELT = 0.88
"""A heading that is at least this similar to a known one, by difflib's ratio, is queried as a misspelling."""


def key_of(name: str) -> str:
    """A column's name without its unit and its punctuation."""
    bare = re.sub(r"\(.*\)|\[.*\]", "", name[:_LONGEST_HEADING]).strip(" *:")
    whole, without_unit = (re.sub(r"\W", "", checks.plain(each)) for each in (bare, _UNIT.sub("", bare)))
    return whole if whole in _ROLE_OF else without_unit


def role_of(name: str) -> str | None:
    return _ROLE_OF.get(key_of(name))


def is_condition(name: str) -> bool:
    """Whether a heading names something that a component works under, such as a load."""
    return bool(_CONDITION.search(key_of(name)))


def is_bookkeeping(name: str) -> bool:
    """Whether a heading names a row, a place on a map or a price, none of which bears on a life."""
    return bool(_BOOKKEEPING.search(key_of(name)))


def recognised(header: list[str], named: Mapping[str, str]) -> int:
    """How many roles the names in a row could fill."""
    if any(map(is_figure, header)):  # in a row of data, "Failed" is an outcome and not a heading
        header = [name for name in header if not is_figure(name) and word(name) not in EVENT_OF]
    asked = {checks.plain(name): role for role, name in named.items()}
    second = {name: role for role, names in SECOND_CHOICES.items() for name in names.split()}
    roles = {asked.get(checks.plain(name)) or role_of(name) or second.get(key_of(name)) for name in header}
    return len(roles - {None})


def named_places(header: list[str], named: Mapping[str, str], *, all_needed: bool) -> dict[str, int]:
    """The places of the columns that the user named. "none" leaves a role empty."""
    places = {}
    for role, name in named.items():
        found = [place for place, each in enumerate(header) if checks.plain(each) == checks.plain(name)]
        if len(found) == 1:
            places[role] = found[0]
        elif name.lower() != "none" and (found or all_needed):
            rule = f"exactly one must have that name among: {', '.join(header)[:300]}"
            raise checks.refuse(f"the {role} column", name, rule)
    return places


def refuse_misspelt(unused: list[str], role: str) -> None:
    """Ask about a heading that is nearly one for this role: to leave it out would give a wrong fit in silence."""
    unknown = {key_of(name): name for name in unused if role_of(name) is None}
    for known in _NAMES[role].split():
        if len(known) <= 4:  # a short name is close to too many others
            continue
        close = difflib.get_close_matches(known, unknown, 1, _MISSPELT)
        if close:
            raise is_it(unknown[close[0]], role)


def is_it(name: str, role: str, because: str = "") -> InputError:
    option = f"--{role}-column"
    return InputError(f'{because}is "{name}" the {role} column? Say so with {option} "{name}", or give {option} none.')
