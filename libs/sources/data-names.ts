/** What a writer renames when it is done: editors, browsers, FTP, Flume, Flink and Hadoop. */
const UNFINISHED = /\.(te?mp|part|partial|filepart|crdownload|download|inprogress|_COPYING_)$/i;
/** Hidden, or left beside the data by editors, Spark and Windows. */
const LITTER = /^[._~#]|~$|\.(swp|lock|crc)$|^(thumbs\.db|desktop\.ini)$/i;

export function isUnfinished(name: string): boolean {
  return UNFINISHED.test(name);
}

/** For the name of a file or of a folder. */
export function mayHoldData(name: string): boolean {
  return !LITTER.test(name) && !isUnfinished(name);
}
