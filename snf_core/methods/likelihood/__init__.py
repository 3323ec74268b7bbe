"""The likelihood bound. It is ours, and no part of Gao and Li's paper.

In every equilibrium P(Y = y) ≤ L(θ; y), the pseudo-likelihood. For any distribution q over
networks, E[q(Y) / L(θ₀; Y)] ≤ Σ q(y) = 1. So by Markov's inequality

    { θ : log L(θ; Y) ≥ log q(Y) + log α }

covers θ₀ with probability at least 1 − α. `bound` has L, `forecast` has q, and `profile` finds the
ends of the set.
"""
