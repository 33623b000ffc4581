# Sixteen shards as an indexed Job. The image needs qsafe, and the volume holds the source.
# When the Job has finished, run `qsafe merge shard-*.json` on that volume.
apiVersion: batch/v1
kind: Job
metadata:
  name: qsafe
spec:
  completionMode: Indexed
  completions: 16
  parallelism: 16
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: search
          image: YOUR-IMAGE
          workingDir: /src
          command: [sh, -c]
          args:
            - >
                i=`expr $JOB_COMPLETION_INDEX + 1`;
                qsafe check mod.c --seed 7 --time 30m --shard $i/16 --jobs 1 --json > shard-$i.json
                || test $? = 1
          resources:
            requests: { cpu: "2", memory: 1Gi }
          volumeMounts: [{ name: src, mountPath: /src }]
      volumes:
        - name: src
          persistentVolumeClaim: { claimName: YOUR-CLAIM }
