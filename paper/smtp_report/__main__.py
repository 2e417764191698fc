"""The steps of ./run paper that are no notebook: python -m smtp_report STEP"""

import sys

from smtp_report.build import STEPS
from threepoint.errors import report_errors
from threepoint.resources import ROOT

sys.exit(report_errors(lambda: STEPS[sys.argv[1]](ROOT)))
