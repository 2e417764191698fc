smtp:
  type: article
  title: A stochastic derivative free optimization method with momentum
  author: ["Gorbunov, Eduard", "Bibi, Adel", "Sener, Ozan", "Bergou, El Houcine", "Richtárik, Peter"]
  date: 2020
  parent: {type: proceedings, title: International Conference on Learning Representations}
bergou:
  type: article
  title: Stochastic three points method for unconstrained smooth minimization
  author: ["Bergou, El Houcine", "Gorbunov, Eduard", "Richtárik, Peter"]
  date: 2020
  parent: {type: periodical, title: SIAM Journal on Optimization}
bibi:
  type: article
  title: "A stochastic derivative-free optimization method with importance sampling: theory and learning to control"
  author: ["Bibi, Adel", "Bergou, El Houcine", "Sener, Ozan", "Ghanem, Bernard", "Richtárik, Peter"]
  date: 2020
  parent: {type: proceedings, title: AAAI Conference on Artificial Intelligence}
code:
  type: repository
  title: SMTP, at commit 5ead9b7
  author: "Sener, Ozan"
  url: https://github.com/ozansener/SMTP
ars:
  type: article
  title: Simple random search of static linear policies is competitive for reinforcement learning
  author: ["Mania, Horia", "Guy, Aurelia", "Recht, Benjamin"]
  date: 2018
  parent: {type: proceedings, title: Advances in Neural Information Processing Systems}
ng:
  type: article
  title: Towards generalization and simplicity in continuous control
  author: ["Rajeswaran, Aravind", "Lowrey, Kendall", "Todorov, Emanuel", "Kakade, Sham"]
  date: 2017
  parent: {type: proceedings, title: Advances in Neural Information Processing Systems}
trpo:
  type: article
  title: Trust region policy optimization
  author: ["Schulman, John", "Levine, Sergey", "Moritz, Philipp", "Jordan, Michael", "Abbeel, Pieter"]
  date: 2015
  parent: {type: proceedings, title: International Conference on Machine Learning}
cma:
  type: article
  title: Completely derandomized self-adaptation in evolution strategies
  author: ["Hansen, Nikolaus", "Ostermeier, Andreas"]
  date: 2001
  parent: {type: periodical, title: Evolutionary Computation}
mujoco:
  type: article
  title: "MuJoCo: a physics engine for model-based control"
  author: ["Todorov, Emanuel", "Erez, Tom", "Tassa, Yuval"]
  date: 2012
  parent: {type: proceedings, title: International Conference on Intelligent Robots and Systems}
gymnasium:
  type: repository
  title: Gymnasium
  author: Farama Foundation
  url: https://github.com/Farama-Foundation/Gymnasium
virtual:
  type: article
  title: Unified convergence analysis of stochastic momentum methods for convex and non-convex optimization
  author: ["Yang, Tianbao", "Lin, Qihang", "Li, Zhe"]
  date: 2016
  parent: {type: periodical, title: arXiv}
averaging:
  type: article
  title: On the convergence of the stochastic heavy ball method
  author: ["Sebbouh, Othmane", "Gower, Robert M.", "Defazio, Aaron"]
  date: 2020
  parent: {type: periodical, title: arXiv}
matters:
  type: article
  title: Deep reinforcement learning that matters
  author: ["Henderson, Peter", "Islam, Riashat", "Bachman, Philip", "Pineau, Joelle", "Precup, Doina", "Meger, David"]
  date: 2018
  parent: {type: proceedings, title: AAAI Conference on Artificial Intelligence}
precipice:
  type: article
  title: Deep reinforcement learning at the edge of the statistical precipice
  author: ["Agarwal, Rishabh", "Schwarzer, Max", "Castro, Pablo Samuel", "Courville, Aaron", "Bellemare, Marc G."]
  date: 2021
  parent: {type: proceedings, title: Advances in Neural Information Processing Systems}
seeds:
  type: web
  title: Issue 2 of the public code of ARS
  url: https://github.com/modestyachts/ARS/issues/2
diana:
  type: article
  title: Distributed learning with compressed gradient differences
  author: ["Mishchenko, Konstantin", "Gorbunov, Eduard", "Takáč, Martin", "Richtárik, Peter"]
  date: 2019
  parent: {type: periodical, title: "arXiv:1901.09269"}
