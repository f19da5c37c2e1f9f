// Installs at once all that the service tests would install one by one.
import { ensureDebianPackages } from './debian-package.js';

ensureDebianPackages({
  chromium: '/usr/bin/chromium',
  'default-jdk-headless': '/usr/bin/javac',
  'etcd-server': '/usr/bin/etcd',
  iproute2: '/sbin/ip',
  'libpostgresql-jdbc-java': '/usr/share/java/postgresql.jar',
  nftables: '/usr/sbin/nft',
  'postgresql-15': '/usr/lib/postgresql/15/bin/postgres',
  'python3-psycopg': '/usr/lib/python3/dist-packages/psycopg',
  'rabbitmq-server': '/usr/lib/rabbitmq/bin/rabbitmq-server',
  'redis-server': '/usr/bin/redis-server',
  systemd: '/usr/bin/systemd-analyze',
  tarantool: '/usr/bin/tarantool',
  tmux: '/usr/bin/tmux',
});
