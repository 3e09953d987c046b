/* The fast round and the Paxos fallback of one configuration, for Spin.
 *
 * A message, once sent, may arrive any number of times, at any time, or never. So a message is a
 * fact in the state, and its arrival is a step that is enabled from then on. A crash is a member
 * that takes no further step. Member 0 is the oldest. There are two changes, 1 and 2.
 *
 * N is the number of members, and BALLOTS that of classic ballots. The WEAK_* switches each break
 * one rule, and must each make the check fail.
 */

#define NONE 0

#ifdef WEAK_FAST
#define FAST_QUORUM (3 * N / 4)
#else
#define FAST_QUORUM (3 * N / 4 + 1)
#endif

#if defined(WEAK_CLASSIC)
#define IS_QUORUM(size, oldest) (2 * ((size) + 1) > N)
#elif defined(WEAK_EVEN_SPLIT)
#define IS_QUORUM(size, oldest) (2 * (size) >= N)
#else
#define IS_QUORUM(size, oldest) (2 * (size) > N || (2 * (size) == N && (oldest)))
#endif

/* Acceptors. Ballot 0 is the fast round. */
byte promised[N], voted_in[N], voted_for[N];
byte fast_votes[3];

/* A promise is 0 until it is sent, and then 1 + 3 * voted_in + voted_for. */
#define PROMISE(ballot, member) promises[((ballot) - 1) * N + (member)]
byte promises[BALLOTS * N];
byte proposed[BALLOTS + 1], accepts[BALLOTS + 1];
bool oldest_accepts[BALLOTS + 1];

byte chosen;

inline choose(change) {
  assert(chosen == NONE || chosen == change);
  chosen = change
}

inline vote_fast(member, change) {
  voted_for[member] = change;
  fast_votes[change]++;
  if
  :: fast_votes[change] >= FAST_QUORUM -> choose(change)
  :: else
  fi
}

/* One step of one member, for any ballot. */
active [N] proctype acceptor() {
  byte b;
  do
  :: atomic {
      promised[_pid] == 0 && voted_for[_pid] == NONE ->
      if
      :: vote_fast(_pid, 1)
      :: vote_fast(_pid, 2)
      fi
    }
  :: atomic {
      b = 1;
      do
      :: b < BALLOTS -> b++
      :: break
      od;
      if
      :: b > promised[_pid] ->
        promised[_pid] = b;
        if
        :: proposed[b] == NONE -> PROMISE(b, _pid) = 1 + 3 * voted_in[_pid] + voted_for[_pid]
        :: else
        fi
      :: proposed[b] != NONE && b >= promised[_pid] && b > voted_in[_pid] ->
        promised[_pid] = b;
        voted_in[_pid] = b;
        voted_for[_pid] = proposed[b];
        accepts[b]++;
        oldest_accepts[b] = oldest_accepts[b] || _pid == 0;
        if
        :: IS_QUORUM(accepts[b], oldest_accepts[b]) -> choose(proposed[b])
        :: else
        fi
      :: else
      fi;
      b = 0
    }
  od
}

/* Hears any subset of the promises for its ballot, and proposes once. */
active [BALLOTS] proctype coordinator() {
#define BALLOT (_pid - N + 1)
  byte i, heard, highest, value, votes[3];
  bool oldest;
  do
  :: atomic {
      proposed[BALLOT] == NONE ->
      for (i : 0 .. N - 1) {
        if
        :: PROMISE(BALLOT, i) > 0 ->
          heard++;
          oldest = oldest || i == 0;
          value = PROMISE(BALLOT, i) - 1;
          if
          :: value < 3 -> votes[value]++
          :: value >= 3 -> highest = (value > highest -> value : highest)
          fi
        :: skip
        fi
      }
      if
      :: IS_QUORUM(heard, oldest) ->
        /* The latest classic vote binds; else a change that the silent could have made win. */
        if
        :: highest > 0 -> value = highest % 3
        :: highest == 0 && votes[1] + N - heard >= FAST_QUORUM -> value = 1
        :: highest == 0 && votes[2] + N - heard >= FAST_QUORUM -> value = 2
        :: else ->
          if
          :: value = 1
          :: value = 2
          fi
        fi;
        proposed[BALLOT] = value;
        for (i : 0 .. N - 1) {
          PROMISE(BALLOT, i) = 0
        }
      :: else
      fi;
      i = 0; heard = 0; highest = 0; value = 0; oldest = false;
      votes[0] = 0; votes[1] = 0; votes[2] = 0
    }
  od
}
