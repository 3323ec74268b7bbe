"""The search over all real θ that certifies the intervals. It is ours, not the paper's."""
