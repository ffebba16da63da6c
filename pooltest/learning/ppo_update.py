"""The arithmetic of stable-baselines3's `PPO.train`, for its default networks, in compiled code.

Its defaults make 320 small gradient steps for each rollout, and torch's overhead is nearly all of
their cost. Here the gradients are written out by hand. `tests/learning/test_ppo_defaults.py` holds
that both ways give the same weights.

Everything is in single precision, as in torch. One flat array holds the actor's weights and then the
critic's: each layer's matrix, of [output, input], and then its bias.
"""

from typing import NamedTuple

import numpy as np

from pooltest.compiled import compiled
from pooltest.learning.buckets import Singles
from pooltest.learning.tanh import tanh
from pooltest.model.population import Ints

Network = list[tuple[Singles, Singles]]  # each layer's matrix and bias, as views of a flat array
ONE = np.float32(1)


class Rollout(NamedTuple):
    """What the policy met and did, with a row for each step."""

    seen: Singles
    actions: Ints
    log_p: Singles  # of the action, when it was taken
    advantages: Singles
    returns: Singles


class Settings(NamedTuple):
    """The numbers that the update takes from stable-baselines3, under its names for them."""

    learning_rate: float
    clip_range: float
    vf_coef: float
    max_grad_norm: float
    betas: tuple[float, float]
    eps: float


@compiled
def update(
    weights: Singles,
    moments: Singles,
    steps_before: int,
    widths: Ints,
    rollout: Rollout,
    batches: Ints,
    settings: Settings,
) -> None:
    """Make one step of Adam for each row of `batches`, which lists rows of the rollout.

    `weights` and Adam's two `moments` are changed in place. `widths` has a row for the actor and one
    for the critic, from the inputs to the outputs.
    """
    gradient = np.zeros_like(weights)
    actor, critic = _networks(weights, widths)
    actor_gradient, critic_gradient = _networks(gradient, widths)
    for number, batch in enumerate(batches):
        seen = rollout.seen[batch]

        signals = _forward(actor, seen)
        slopes = _clipped_slopes(signals[-1], rollout, batch, settings.clip_range)
        _backward(actor, signals, slopes, actor_gradient)

        signals = _forward(critic, seen)
        errors = signals[-1] - rollout.returns[batch].reshape(-1, 1)
        slopes = errors * np.float32(2 * settings.vf_coef / len(batch))  # of the mean square
        _backward(critic, signals, slopes, critic_gradient)

        _adam(weights, gradient, moments, steps_before + number + 1, settings)


@compiled
def _networks(flat: Singles, widths: Ints) -> tuple[Network, Network]:
    """The actor and the critic."""
    layers = []
    start = 0
    for network in widths:
        for layer in range(len(network) - 1):
            inputs, outputs = network[layer], network[layer + 1]
            end = start + outputs * inputs
            layers.append((flat[start:end].reshape(outputs, inputs), flat[end : end + outputs]))
            start = end + outputs
    return layers[: len(layers) // 2], layers[len(layers) // 2 :]


@compiled
def _forward(network: Network, seen: Singles) -> list[Singles]:
    """Each layer's inputs, and then the last one's outputs."""
    signals = [seen]
    for matrix, bias in network:
        outputs = np.dot(signals[-1], matrix.T)
        for row in range(len(outputs)):
            for unit in range(len(bias)):
                outputs[row, unit] += bias[unit]
        if len(signals) < len(network):
            flat = outputs.reshape(-1)
            for entry in range(len(flat)):
                flat[entry] = tanh(flat[entry])
        signals.append(outputs)
    return signals


@compiled
def _backward(network: Network, signals: list[Singles], slopes: Singles, gradient: Network) -> None:
    """Fill in `gradient` by the chain rule, from the loss's `slopes` against the network's outputs."""
    every_row = np.ones(len(slopes), np.float32)
    for layer in range(len(network) - 1, -1, -1):
        of_matrix, of_bias = gradient[layer]
        np.dot(slopes.T, signals[layer], of_matrix)
        np.dot(every_row, slopes, of_bias)
        if layer > 0:
            slopes = np.dot(slopes, network[layer][0])
            flat, inputs = slopes.reshape(-1), signals[layer].reshape(-1)
            for entry in range(len(flat)):
                flat[entry] *= ONE - inputs[entry] * inputs[entry]  # the slope of tanh


@compiled
def _clipped_slopes(scores: Singles, rollout: Rollout, batch: Ints, clip_range: float) -> Singles:
    """The slopes of PPO's clipped loss against the actor's scores. There is no entropy bonus."""
    advantages = rollout.advantages[batch]
    mean = advantages.mean()
    spread = advantages.std() * np.sqrt(len(batch) / (len(batch) - 1)) + 1e-8
    slopes = np.empty_like(scores)
    for row, step in enumerate(batch):
        action = rollout.actions[step]
        highest = scores[row, action]
        for other in range(scores.shape[1]):
            highest = max(highest, scores[row, other])
        total = np.float32(0)
        for other in range(scores.shape[1]):
            slopes[row, other] = np.exp(scores[row, other] - highest)  # the softmax's weights
            total += slopes[row, other]
        ratio = np.exp(scores[row, action] - highest - rollout.log_p[step]) / total
        advantage = (advantages[row] - mean) / spread
        # A step teaches nothing once its action's chance has moved far enough the right way.
        is_clipped = ratio > 1 + clip_range if advantage > 0 else ratio < 1 - clip_range
        pull = np.float32(0.0 if is_clipped else advantage * ratio / len(batch))
        for other in range(scores.shape[1]):
            slopes[row, other] *= pull / total
        slopes[row, action] -= pull
    return slopes


@compiled
def _adam(
    weights: Singles, gradient: Singles, moments: Singles, step: int, settings: Settings
) -> None:
    """Shorten the gradient if it is too long, and make Adam's `step`th move."""
    norm = np.sqrt(np.dot(gradient, gradient))
    shorten = np.float32(min(1.0, settings.max_grad_norm / (norm + 1e-6)))
    beta1, beta2 = settings.betas
    rate = np.float32(settings.learning_rate / (1 - beta1**step))
    unbias = np.float32(1 / np.sqrt(1 - beta2**step))
    share1, share2, eps = np.float32(1 - beta1), np.float32(1 - beta2), np.float32(settings.eps)
    mean, mean_square = moments[0], moments[1]
    for entry in range(len(weights)):
        slope = gradient[entry] * shorten
        mean[entry] += share1 * (slope - mean[entry])
        mean_square[entry] += share2 * (slope * slope - mean_square[entry])
        weights[entry] -= rate * mean[entry] / (np.sqrt(mean_square[entry]) * unbias + eps)
