# A first check that the gradient methods learn HalfCheetah. It ranks nothing.
envs: [HalfCheetah-v5]
methods: [ng-lin, trpo-nn]
seeds: 0
episodes: 5000
stop_at_threshold: true
settings: {curve_episodes: 2}
