# repeats and threshold are the paper's. shift is the alive bonus, which training subtracts.
# microseconds_per_step only feeds the estimates of cost and the time limits on a cluster.
Swimmer-v5:
  repeats: 2
  microseconds_per_step: 40
  settings: {threshold: 325}
Hopper-v5:
  repeats: 4
  microseconds_per_step: 70
  settings: {threshold: 3120, shift: 1}
HalfCheetah-v5:
  repeats: 4
  microseconds_per_step: 30
  settings: {threshold: 3430}
Ant-v5:
  repeats: 40
  microseconds_per_step: 170
  settings: {threshold: 3580, shift: 1}
Humanoid-v5:
  repeats: 40
  microseconds_per_step: 280
  settings: {threshold: 6000, shift: 5}

# Not in the paper, but run by the same protocol.
Walker2d-v5:
  repeats: 4
  microseconds_per_step: 80
  settings: {shift: 1}

# Any other task. Gymnasium's contract is that actions lie in their space, so they are clipped.
other:
  repeats: 2
  microseconds_per_step: 150
  settings: {clip: true}
