"""Real places to upload to, each of which can also be looked into, and be taken away."""

import getpass
import os
import socket
import subprocess
from pathlib import Path

from tests.support import contents, needs, wait_for

SECRET, MARKER = "very-secret-key", ".splitter-copy"


class Folder:
    def __init__(self, place):
        self.root = place / "www" / "the talk"
        self.address, self.environment = str(self.root), {}

    def start(self):
        if (away := self.root.with_name("away")).exists():
            away.rename(self.root)

    def stop(self):
        if self.root.exists():
            self.root.rename(self.root.with_name("away"))

    def contents(self):
        return {name: data for name, data in contents(self.root).items() if name != MARKER}

    def versions(self):
        return {name: (self.root / name).stat().st_ctime_ns for name in self.contents()}

    def put(self, name, data):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_bytes(data)

    def delete(self, name):
        (self.root / name).unlink()


class Daemon:
    def listen(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port, self.process = free.getsockname()[1], None

    def start(self):
        quiet = subprocess.DEVNULL
        environment = os.environ | self.environment
        self.process = subprocess.Popen(self.command, stdout=quiet, stderr=quiet, env=environment)
        wait_for(self.answers)

    def answers(self):
        assert self.process.poll() is None
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", self.port))

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Sshd(Daemon, Folder):
    def __init__(self, place):
        Folder.__init__(self, place)
        self.listen()
        sshd, keys = needs("sshd"), place / ".ssh"
        keys.mkdir()
        for name in ("host", "id_ed25519"):
            subprocess.run(
                [needs("ssh-keygen"), "-qN", "", "-ted25519", "-f", keys / name], check=True
            )
        self.known_hosts = keys / "known_hosts"
        self.known_hosts.write_text(f"[127.0.0.1]:{self.port} {(keys / 'host.pub').read_text()}")
        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(exist_ok=True)
        options = {
            "ListenAddress": f"127.0.0.1:{self.port}",
            "HostKey": keys / "host",
            "AuthorizedKeysFile": keys / "id_ed25519.pub",
            "StrictModes": "no",
            "PidFile": "none",
            "Subsystem": "sftp internal-sftp",
        }
        self.command = [sshd, "-Def", "/dev/null", *(f"-o{k}={v}" for k, v in options.items())]
        self.address = f"sftp://{getpass.getuser()}@127.0.0.1:{self.port}{self.root}"
        self.environment = {"HOME": str(place), "SSH_AUTH_SOCK": ""}


class Minio(Daemon):
    def __init__(self, place, *, tls=False):
        self.listen()
        self.command = [needs("minio"), "server", "--address", f"127.0.0.1:{self.port}"]
        self.command += ["--certs-dir", place / "certs", place / "minio"]
        self.address = "s3://radio/the talk"
        self.environment = {
            "HOME": str(place),
            "MINIO_ROOT_USER": "station",
            "MINIO_ROOT_PASSWORD": SECRET,
            "MINIO_BROWSER": "off",
            "MINIO_UPDATE": "off",
            "AWS_ACCESS_KEY_ID": "station",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_ENDPOINT_URL": f"{'https' if tls else 'http'}://127.0.0.1:{self.port}",
            "AWS_EC2_METADATA_DISABLED": "true",
            "no_proxy": "127.0.0.1",
        }
        (place / "minio" / "radio").mkdir(parents=True)
        self.certificate = place / "certs" / "public.crt" if tls else None
        if tls:
            (place / "certs").mkdir()
            request = (
                "req -x509 -newkey rsa:2048 -nodes -subj /CN=s3 -addext subjectAltName=IP:127.0.0.1"
            )
            files = ["-out", self.certificate, "-keyout", place / "certs" / "private.key"]
            subprocess.run(
                [needs("openssl"), *request.split(), *files], check=True, capture_output=True
            )

    def start(self):
        import boto3
        from botocore.config import Config

        super().start()
        self.client = boto3.client(
            "s3",
            endpoint_url=self.environment["AWS_ENDPOINT_URL"],
            aws_access_key_id="station",
            aws_secret_access_key=SECRET,
            verify=self.certificate and str(self.certificate),
            config=Config(proxies={}, retries={"total_max_attempts": 9, "mode": "standard"}),
        )
        self.client.head_bucket(Bucket="radio")

    def versions(self):
        listed = self.client.list_objects_v2(Bucket="radio").get("Contents", [])
        found = {each["Key"].removeprefix("the talk/"): each["LastModified"] for each in listed}
        return {name: time for name, time in found.items() if name != MARKER}

    def get(self, name):
        return self.client.get_object(Bucket="radio", Key=f"the talk/{name}")

    def contents(self):
        return {name: self.get(name)["Body"].read() for name in self.versions()}

    def put(self, name, data):
        self.client.put_object(Bucket="radio", Key=f"the talk/{name}", Body=data)

    def delete(self, name):
        self.client.delete_object(Bucket="radio", Key=f"the talk/{name}")
