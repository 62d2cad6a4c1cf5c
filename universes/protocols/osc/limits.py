"""How much work OSC may cause, and the hint for each kind of message that is dropped."""

DEEPEST_BUNDLE = 8
MOST_MESSAGES = 4096
LONGEST_ADDRESS = 255
MOST_WRITES = 1 << 19  # slots, from one datagram
MOST_PATTERN_WRITES, PATTERN_WRITES_A_SECOND = 8192, 100_000

# By the cause for which a message is dropped.
ADVICE = {
    "bundle too deep": f"Bundles may lie at most {DEEPEST_BUNDLE} deep inside each other.",
    "too many messages": f"A datagram may have at most {MOST_MESSAGES} messages.",
    "address too long": f"An address may have at most {LONGEST_ADDRESS} bytes.",
    "too many values": f"A datagram may set at most {MOST_WRITES} channels.",
    "costly pattern": (
        f"A pattern, or a name for several fixtures, may set {MOST_PATTERN_WRITES} channels, and"
        f" {PATTERN_WRITES_A_SECOND} in a second. A pattern must also be simple, and match few"
        " addresses."
    ),
    "colour for one channel": "Send a colour to /Name, /Name/colour or /Name/pixel/N.",
    "not a colour": 'A pixel takes three to five numbers, the type r, or text like "#ffb45a".',
    "no such look": "Give the name of one of the rig's looks or shows.",
    "feedback is off": "For an answer to a ping, set feedback_port under [inputs.osc].",
    "control is off": "To allow masters and blackout, set control = true under [inputs.osc].",
}
