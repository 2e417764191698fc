# The paper does not say that it trains without the bonus for staying upright, as our searches on Humanoid do.
# SMTP, which is the reference, beside three variants that keep it, on the table's seeds and budget.
engine: lanes
envs: [Humanoid2018-v0]
methods: [smtp, bonus, bonus-long-step, bonus-decaying-step]
variants:
  bonus: {method: smtp, shift: 0}
  bonus-long-step: {method: bonus, step: 0.0015}  # the best on the first seed of the search
  bonus-decaying-step: {method: bonus, step: 0.0045, half_life: 200}  # it ends near the tuned step
seeds: 0-4
episodes: 241845
