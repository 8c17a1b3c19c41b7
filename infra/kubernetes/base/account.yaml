# Has no rights in Kubernetes: silos find each other through the storage. A cloud identity attaches here.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: orleans-sim
automountServiceAccountToken: false
