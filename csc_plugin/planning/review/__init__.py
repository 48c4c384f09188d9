"""What a plan achieves: its network, its weak points, why a target is unreachable, and the audit."""
