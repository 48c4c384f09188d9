"""The command's exit statuses."""

DONE = 0
FAULT = 1
BAD_INPUT = 2
NO_PLAN = 3
INTERRUPTED = 130

meanings = {
    DONE: "A plan was made, or the checked plan holds.",
    FAULT: "A fault in the program or its installation. --debug shows the traceback.",
    BAD_INPUT: "Bad input or usage.",
    NO_PLAN: "No plan meets the demands, or the checked plan does not hold.",
    INTERRUPTED: "Stopped by Ctrl-C before the output was written.",
}
