# repeats and threshold are the paper's. shift is the alive bonus, which training subtracts.
# The times of a step, on MuJoCo and on the lanes, only feed the estimates of cost and the sizes of jobs.
Swimmer-v5:
  repeats: 2
  microseconds_per_step: 40
  lanes_microseconds_per_step: 1
  settings: {threshold: 325}
Hopper-v5:
  repeats: 4
  microseconds_per_step: 70
  lanes_microseconds_per_step: 1.5
  settings: {threshold: 3120, shift: 1}
HalfCheetah-v5:
  repeats: 4
  microseconds_per_step: 30
  lanes_microseconds_per_step: 1
  settings: {threshold: 3430}
Ant-v5:
  repeats: 40
  microseconds_per_step: 170
  lanes_microseconds_per_step: 9
  settings: {threshold: 3580, shift: 1}
Humanoid-v5:
  repeats: 40
  microseconds_per_step: 280
  lanes_microseconds_per_step: 25
  settings: {threshold: 6000, shift: 5}

# The paper's own tasks. Each has the defaults of its -v5, where this file or another gives it none.
Swimmer2018-v0: {like: Swimmer-v5}
Hopper2018-v0: {like: Hopper-v5}
HalfCheetah2018-v0: {like: HalfCheetah-v5}
Ant2018-v0: {like: Ant-v5}
Humanoid2018-v0: {like: Humanoid-v5}

# Not in the paper, but run by the same protocol.
Walker2d-v5:
  repeats: 4
  microseconds_per_step: 80
  lanes_microseconds_per_step: 2
  settings: {shift: 1}

# Any other task. Gymnasium's contract is that actions lie in their space, so they are clipped.
other:
  repeats: 2
  microseconds_per_step: 150
  settings: {clip: true, adapt_to_task: true}
