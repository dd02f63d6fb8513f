"""Dates and times as a spreadsheet counts them."""

from datetime import date, datetime, time, timedelta

DAYS_TO_1904 = 1462


def serial(moment: date | time | timedelta, date1904: bool) -> float:
    if isinstance(moment, timedelta):
        return moment / timedelta(days=1)
    if isinstance(moment, time):
        return (moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6) / 86400
    days = moment.toordinal() - date(1899, 12, 30).toordinal()
    # The 1900 system counts a 29 February 1900 that never was.
    days -= DAYS_TO_1904 if date1904 else days < 61
    return days + (serial(moment.time(), date1904) if isinstance(moment, datetime) else 0.0)
