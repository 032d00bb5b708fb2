/** The master's half in the service. */
import type { ModuleCall } from '../../../host/service/role';
import type { JobResult, MasterCall } from '../protocol';
import { Job } from './job';
import { MasterLine } from './master-line';

const JOBS = new WeakMap<MasterLine, Map<number, Job>>();

export const call: ModuleCall<MasterCall, JobResult> = (context, request, settle) => {
  const master = MasterLine.of(context.line);
  const jobs = JOBS.get(master) ?? new Map<number, Job>();
  JOBS.set(master, jobs);
  if (!request || 'end' in request) {
    if (request) jobs.get(request.end)?.close();
    return settle.resolve({ replies: [] });
  }
  const kept = jobs.get(request.job);
  if (kept) return kept.take(request, context.call, settle);
  const { format } = request.options;
  if (format) master.line.checkChange({ settings: format });
  const job = new Job(master, request, () => jobs.delete(request.job));
  job.take(request, context.call, settle);
  if (master.line.ready) job.answerUnsent();
  if (job.over) return;
  context.add(job);
  jobs.set(request.job, job);
  job.replaceOlder();
};
