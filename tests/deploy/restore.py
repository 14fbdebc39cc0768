"""Runs the restore step that deletes the table. MiniStack's backups are ready at once, so `aws` is a mock."""

import documented
from sandbox import Sandbox

# A backup is being created when it is first described, and then has the status in $OUTCOME.
MOCK_AWS = """
sleep() { :; }
aws() {
  case $2 in
    create-backup) echo CREATING >status; touch first; echo arn ;;
    describe-backup) if [ -e first ]; then rm first; else echo "$OUTCOME" >status; fi; cat status ;;
    delete-table) echo "deleted while the backup was $(cat status)" ;;
  esac
}
"""


def deletions(sandbox: Sandbox, backup_outcome: str, restored_arn: str) -> list[str]:
    """Returns a line for each deletion of the table."""
    function = documented.example("operations.md", "back_up() {")
    step = documented.example("operations.md", "delete-table")
    result = sandbox.run(MOCK_AWS + function + step, OUTCOME=backup_outcome, RESTORED=restored_arn)
    return [line for line in result.stdout.splitlines() if line.startswith("deleted")]
