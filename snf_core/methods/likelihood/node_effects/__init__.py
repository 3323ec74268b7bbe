"""The likelihood bound when each node has an effect of its own: δ = aᵢ + aⱼ + Z′β + X′γ.

The bound holds at the true (θ, a), so θ is kept when the supremum of log L over a reaches the
level. That profile is concave in θ, and its ends are found as those of log L itself are.
"""
