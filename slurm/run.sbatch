#!/usr/bin/env bash
# Usage: sbatch [Slurm options] slurm/run.sbatch [JOB.yaml] [mcde-batch options]
#
# Starts a worker on every CPU of the allocation, on one node or many. With --array, each task
# makes one shard of the job. One to two minutes before the time limit, and when it is preempted,
# it saves, requeues itself and later resumes.
#
# CPUs and memory are the site's defaults. One CPU and 1 GB are enough for the paper's job. Ask for
# more with -c, -n, and --mem or --mem-per-cpu. If the memory is too little, the job says how much
# to ask for. No memory is set below, since sbatch would then refuse the other of the two options.
#
#   MCDE_BATCH          the command; default: .venv/bin/mcde-batch, or else the one on the PATH
#   MCDE_BATCH_JOB      the job, if none is given; default jobs/paper.yaml
#   MCDE_MAX_REQUEUES   how often it requeues itself, preemptions aside; default 10
#
#SBATCH --job-name=mcde-batch
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# sbatch runs a spooled copy of this file, so $0 says nothing. Paths are taken from the job's
# working folder, which is where sbatch was called unless --chdir says otherwise.
command=${MCDE_BATCH:-mcde-batch}
if [[ -z ${MCDE_BATCH:-} && -x .venv/bin/mcde-batch ]]; then
    command=.venv/bin/mcde-batch
fi
if ! command -v "$command" >/dev/null; then
    echo "run.sbatch: $command not found; activate its environment or set MCDE_BATCH" >&2
    exit 2
fi

limit=${MCDE_MAX_REQUEUES:-10}
if [[ ! $limit =~ ^(0|[1-9][0-9]*)$ ]]; then
    echo "run.sbatch: MCDE_MAX_REQUEUES must be a whole number, not \"$limit\"" >&2
    exit 2
fi
export MCDE_BATCH_JOB=${MCDE_BATCH_JOB:-jobs/paper.yaml}
# The driver's exit code when Slurm ends only the job's step, as it does to begin a preemption.
export MCDE_PREEMPTED_EXIT_CODE=76

job=${SLURM_JOB_ID:-}
task=${SLURM_ARRAY_TASK_ID:-}
restarts=${SLURM_RESTART_COUNT:-0}

# The last task of an array has the id of the whole array, for which Slurm lists every task.
job_facts() { scontrol show --oneliner job "$job" 2>/dev/null | grep -a "^JobId=$SLURM_JOB_ID "; }
# Prints the value of the field $1 in $facts.
fact() { if [[ $facts =~ [[:space:]]$1=([^[:space:]]*) ]]; then echo "${BASH_REMATCH[1]}"; fi; }

# A job inherits these variables from the job that submitted it, so Slurm has the last word.
if [[ -n $job && (-n $task || $restarts -gt 0) ]] && facts=$(job_facts); then
    if [[ -z $(fact ArrayJobId) ]]; then task=; fi
    restarts=$(fact Restarts)
fi
options=(--scheduler slurm)
if [[ -n $task ]]; then
    job=${SLURM_ARRAY_JOB_ID}_$task
    options+=(--shard array)
fi

# Slurm's count of restarts includes its own requeues after a preemption or a node's failure, so
# the script keeps a count of its own. Where it cannot, Slurm's has to do.
tally=.mcde-requeues-$job
requeues=0
if [[ ! -w . ]]; then
    requeues=$restarts
elif [[ $restarts -eq 0 ]]; then
    rm -f "$tally"
elif [[ -f $tally ]]; then
    requeues=$(($(wc -l <"$tally")))
fi

# Bash runs a trap only between commands, so the driver goes in the background.
driver=
signalled=
forward() {
    signalled=$1
    if [[ -n $driver ]]; then kill -s "$1" "$driver" 2>/dev/null; fi
}
trap 'forward USR1' USR1
trap 'forward TERM' TERM

"$command" run "${options[@]}" "$@" &
driver=$!
if [[ -n $signalled ]]; then forward "$signalled"; fi
# A bare `wait` can lose the driver's status when a signal arrives just as it exits.
while kill -0 "$driver"; do sleep 0.1; done 2>/dev/null
wait "$driver"
status=$?

# Slurm answers a requeue with SIGTERM, which must not cut short the commands below.
trap '' TERM USR1

# 75 says that the driver stopped with everything saved; 138, that USR1 came before it had begun.
facts=
resume=
if [[ $status -eq $MCDE_PREEMPTED_EXIT_CODE || ($signalled == USR1 && $status =~ ^(75|138)$) ]]; then
    resume=yes
    status=75
fi
if [[ $status -eq 75 && -n $job ]]; then facts=$(job_facts); fi
preempted=
if [[ $(fact PreemptTime) == [0-9]* ]]; then
    preempted=yes
    resume=yes
fi
# A job that Slurm is ending must not come back after scancel, nor be requeued twice. It is requeued
# only if a preemption cancelled it, which makes the two times equal.
if [[ -n $facts && ! $(fact JobState) =~ ^(RUNNING|SUSPENDED)$ ]]; then
    if [[ $(fact PreemptTime) != "$(fact EndTime)" ]]; then exit 75; fi
fi

if [[ -n $resume ]]; then
    if [[ -z $preempted && $requeues -ge $limit ]]; then
        echo "run.sbatch: requeued $requeues times already; submit it again to resume" >&2
    elif scontrol requeue "$job"; then
        if [[ -n $preempted ]]; then
            echo "run.sbatch: preempted, and requeued" >&2
        else
            if [[ -w . ]]; then echo >>"$tally"; fi
            echo "run.sbatch: requeued ($((requeues + 1)) of at most $limit)" >&2
        fi
        # A node refuses, and so fails, a job that starts again within the second of its requeue.
        # The job cannot start while this script lives.
        sleep 1
        exit 75
    else
        echo "run.sbatch: could not requeue; submit it again to resume" >&2
    fi
fi
rm -f "$tally"
if [[ -z $signalled && $status -gt 128 && $status -ne 130 ]]; then
    echo "run.sbatch: the driver died of SIG$(kill -l "$status"); submit it again to resume" >&2
    if [[ $status -eq 137 ]]; then
        echo "run.sbatch: if it ran out of memory, ask for more with --mem or --mem-per-cpu" >&2
    fi
fi
exit "$status"
