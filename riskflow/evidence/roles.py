"""The roles in which a report is signed, in order, each with the label of its row in the sign-off block."""

ROLES = {"preparer": "Prepared by", "checker": "Checked by", "approver": "Approved by"}
