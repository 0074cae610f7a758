// What may befall the processes and Redis. Each fault says whether it found something to strike.
const LEASE_MS = 2500;

export const FAULTS = ["restarts", "kills", "pauses", "linkFaults", "switchovers", "failovers"];

export function makeFaults({ fleet, network, redis, ledger }, { chance, between }, { outside }, counts) {
  const brieflyOrLong = () => (chance(0.4) ? between(20, 1500) : between(LEASE_MS, chance(0.6) ? 4500 : 9000));
  const state = { calmAt: 0 };
  function lasting(members, ms) {
    for (const member of members) member.noteTrouble(ms);
    state.calmAt = Math.max(state.calmAt, Date.now() + ms);
    return ms;
  }

  const faults = {
    restarts(member) {
      if (member.phase !== "up") return false;
      fleet.stop(member, between(10, 1000));
      return true;
    },
    kills(member) {
      fleet.kill(member, between(10, 1500));
      return true;
    },
    pauses(member) {
      if (member.isPaused) return false;
      const ms = lasting([member], brieflyOrLong());
      member.isPaused = true;
      member.pause();
      outside(() => {
        if (member.phase === "gone") return;
        if (ms >= LEASE_MS) counts.pausesPastLease++;
        member.isPaused = false;
        member.resume(chance(0.5));
      }, ms);
      return true;
    },
    linkFaults(member) {
      const ms = lasting([member], brieflyOrLong());
      const roll = between(1, 7);
      if (roll === 1) network.cut(member);
      else if (roll === 2) member.slowUntil = Date.now() + ms;
      else if (roll === 3) member.cutOffUntil = Date.now() + ms;
      else if (roll === 4) member.losesReply = true;
      else if (roll === 5) network.stall(member, ms);
      else network.strand(member, ms);
      return true;
    },
    switchovers() {
      lasting(fleet.members, 0);
      network.demote();
      return true;
    },
    failovers() {
      network.crash(lasting(fleet.members, chance(0.7) ? between(0, 500) : between(500, 4000)));
      ledger.noteRewind(redis.keys, redis.rewind(Date.now() - between(0, chance(0.5) ? 100 : 1500)));
      return true;
    },
  };

  return Object.assign(state, {
    strike(name) {
      const member = [...fleet.members][between(0, fleet.members.size - 1)];
      if (member && faults[name](member)) counts[name]++;
    },
  });
}
