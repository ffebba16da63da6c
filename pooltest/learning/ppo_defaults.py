"""The authors' trainer: stable-baselines3's PPO with every default, and with its update compiled."""

from typing import Any

import numpy as np
import torch
from stable_baselines3 import PPO

from pooltest.compiled import expect
from pooltest.learning.ppo_update import Rollout, Settings, update

# The authors collect 2,048 steps from one environment. The policy is fixed meanwhile and an episode
# is short, so several environments give nearly the same data. More of them share the cost of each
# call to torch, and cut more episodes in two at the end of a rollout.
ENVIRONMENTS = 64
STEPS_EACH = 2048 // ENVIRONMENTS


class CompiledPPO(PPO):
    """PPO in an `env` of `ENVIRONMENTS` games. It takes no settings: the update is for the defaults."""

    def __init__(self, env: Any, seed: int) -> None:
        super().__init__("MlpPolicy", env, n_steps=STEPS_EACH, seed=seed, device="cpu")
        hidden = self.policy.mlp_extractor
        actor = [*hidden.policy_net[::2], self.policy.action_net]  # without the activations
        critic = [*hidden.value_net[::2], self.policy.value_net]
        self.widths = np.array(
            [[net[0].in_features, *(one.out_features for one in net)] for net in (actor, critic)]
        )
        # The networks' weights become views of one array, which the update changes in place.
        parameters = [part for layer in actor + critic for part in (layer.weight, layer.bias)]
        flat = torch.nn.utils.parameters_to_vector(parameters).detach()
        torch.nn.utils.vector_to_parameters(flat, parameters)
        self.weights = flat.numpy()
        self.moments = np.zeros((2, len(flat)), np.float32)
        self.adam_steps = 0

    def train(self) -> None:
        """Learn from the rollout, in the minibatches that stable-baselines3 would draw."""
        buffer = self.rollout_buffer
        rows = buffer.swap_and_flatten
        rollout = Rollout(
            rows(buffer.observations),
            rows(buffer.actions).astype(np.int64).ravel(),
            rows(buffer.log_probs).ravel(),
            rows(buffer.advantages).ravel(),
            rows(buffer.returns).ravel(),
        )
        epochs = [np.random.permutation(len(rollout.seen)) for _ in range(self.n_epochs)]
        batches = np.reshape(epochs, (-1, self.batch_size))
        adam = self.policy.optimizer.defaults
        settings = Settings(
            self.lr_schedule(self._current_progress_remaining),
            self.clip_range(self._current_progress_remaining),
            self.vf_coef,
            self.max_grad_norm,
            adam["betas"],
            adam["eps"],
        )
        expect(update, len(batches) * len(self.weights))
        update(self.weights, self.moments, self.adam_steps, self.widths, rollout, batches, settings)
        self.adam_steps += len(batches)
